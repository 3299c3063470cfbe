from cix_dap.main import main

main()
