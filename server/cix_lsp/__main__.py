from cix_lsp.main import main

main()
