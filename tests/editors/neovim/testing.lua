local steps = require('steps')

vim.fn.writefile({ '' }, 'cix.toml')
vim.fn.writefile({ '#include "sum.cix"', 'void main() { @out(sum(300)); }' }, 'main.cix')
vim.fn.writefile({
  'int sum(int n) {',
  '    int total = 0;',
  '    for (int i = 0; i < n; i++) { total += i; }',
  '    return total;',
  '}',
  'void test_right() { @assert(sum(3) == 3); }',
  'void test_wrong() { @assert(sum(3) == 6); }',
}, 'sum.cix')
local source = steps.edit('sum.cix')
local window = vim.api.nvim_get_current_win()

local function back()
  vim.cmd.stopinsert()
  vim.api.nvim_set_current_win(window)
end

vim.cmd.CixTest()
steps.wait('the quickfix list', function()
  return #vim.fn.getqflist() > 0
end)
local failures = vim.fn.getqflist()
steps.same({ #failures, failures[1].bufnr, failures[1].lnum }, { 1, source, 7 })
assert(failures[1].text:find('test_wrong: assertion failed; left: 3, from `sum(3)`; right: 6', 1, true))
back()

-- An included file runs its program.
vim.cmd.CixRun()
steps.wait('a terminal', function()
  return vim.bo.buftype == 'terminal'
end)
steps.wait_for_text(vim.api.nvim_get_current_buf(), '44850')
vim.cmd.close()
back()

local function shaded(buffer)
  local marks = vim.api.nvim_buf_get_extmarks(buffer, vim.api.nvim_create_namespace('cix.heat'), 0, -1, { details = true })
  return vim.tbl_filter(function(mark)
    return mark[4].line_hl_group == 'CixHot'
  end, marks)
end

vim.cmd.CixAssembly()
local assembly = require('cix.view').views[source].buffer
vim.cmd.CixProfile()
steps.wait('the shading', function()
  return #shaded(source) > 0 and #shaded(assembly) > 1
end)
steps.same({ #shaded(source), shaded(source)[1][2] }, { 1, 2 })
back()
vim.cmd('CixProfile!')
steps.same({ shaded(source), shaded(assembly) }, { {}, {} })

local settings = steps.edit('cix.toml')
steps.wait('the server', function()
  return #vim.lsp.get_clients({ bufnr = settings }) == 1
end)
local params = vim.lsp.util.make_position_params(0, 'utf-8')
local _, reply = next(vim.lsp.buf_request_sync(settings, 'textDocument/completion', params, 20000))
steps.same({ reply.result[1].label, #vim.lsp.get_clients() }, { 'main', 1 })
