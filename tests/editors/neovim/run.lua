local steps = require('steps')
steps.open()

local function run(command)
  vim.cmd(command)
  steps.wait('a terminal', function()
    return vim.bo.buftype == 'terminal'
  end)
  return vim.api.nvim_get_current_buf()
end

-- The unsaved edit and the editor's settings both count.
steps.replace('1000', 'EXTRA')
vim.lsp.get_clients()[1].settings = { cix = { defines = { EXTRA = 7000 } } }
local terminal = run('CixRun')
vim.fn.chansend(vim.bo[terminal].channel, '12\n')
steps.wait_for_text(terminal, '7144')
vim.cmd.close()

steps.edit('drawing.cix')
steps.wait_for_text(run('CixRun spu-double'), '▀')
