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

vim.lsp.get_clients()[1].settings = { cix = { warnings = { ['unused-variable'] = 'error' } } }
vim.fn.writefile({ 'void main() { int idle; }' }, 'strict.cix')
steps.edit('strict.cix')
steps.wait_for_text(run('CixRun'), ': error')
vim.cmd.close()

steps.edit('drawing.cix')
steps.wait_for_text(run('CixRun spu-double'), '▀')
vim.cmd.close()

-- A run-time error leads to its file, although the name has spaces and is longer than a line.
local folder = 'my prog/' .. ('long'):rep(20)
vim.fn.mkdir(folder, 'p')
vim.fn.writefile({ 'int ratio(int n) {', '    return 1 / n;', '}' }, folder .. '/helper.cix')
vim.fn.writefile({ '#include "helper.cix"', 'void main() { @out(ratio(0)); }' }, folder .. '/main.cix')
steps.edit(folder .. '/main.cix')
terminal = run('CixRun')
steps.wait('the backtrace', function()
  return steps.text(terminal):gsub('\n', ''):find('main.cix:2:20', 1, true)
end)
for text, place in pairs({ ['in `ratio`'] = { 'helper.cix', 2, 12 }, ['called from'] = { 'main.cix', 2, 20 } }) do
  vim.api.nvim_set_current_win(vim.fn.bufwinid(terminal))
  steps.go_to(text)
  vim.cmd.normal('gF')
  steps.same({ vim.fn.expand('%:.'), vim.fn.line('.'), vim.fn.col('.') }, { folder .. '/' .. place[1], place[2], place[3] })
end
