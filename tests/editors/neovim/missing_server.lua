local steps = require('steps')

local said
vim.notify = function(message)
  said = message
end
steps.edit(arg[1])
vim.cmd.CixAssembly()
steps.same(said, 'Cix: cannot find `no-such-server`; see :checkhealth cix')
steps.same(#vim.api.nvim_list_wins(), 1)

vim.cmd.checkhealth('cix')
steps.wait_for_text(0, 'pip install')
