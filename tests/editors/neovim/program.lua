local steps = require('steps')

local function root_of_definition(buffer)
  steps.go_to('base')
  local params = vim.lsp.util.make_position_params(0, 'utf-8')
  local _, reply = next(vim.lsp.buf_request_sync(buffer, 'textDocument/definition', params, 20000))
  return vim.fs.basename(reply.result[1].uri)
end

vim.fn.writefile({ 'int get() { return base; }' }, 'part.cix')
vim.fn.writefile({ 'int base;', '#include "part.cix"' }, 'a.cix')
vim.fn.writefile({ 'int base;', '#include "part.cix"' }, 'b.cix')
local buffer = steps.edit('part.cix')

vim.ui.select = function(programs, options, choose)
  steps.same(vim.tbl_map(options.format_item, programs), { 'a.cix (current)', 'b.cix' })
  choose(programs[2])
end
vim.cmd.CixProgram()
steps.wait('the choice', function()
  return root_of_definition(buffer) == 'b.cix'
end)
vim.cmd.CixProgram('a.cix')
steps.same(root_of_definition(buffer), 'a.cix')

vim.fn.writefile({ '#include "part.cix"' }, 'c.cix')
steps.wait('the error of a program that appears on disk', function()
  local found = vim.diagnostic.get(buffer)[1]
  return found and found.message == '`base` is not defined (only in `c.cix`)'
end)
