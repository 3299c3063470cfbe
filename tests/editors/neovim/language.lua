local steps = require('steps')
local buffer, client = steps.open()

local function ask(method, params)
  params = params or vim.lsp.util.make_position_params(0, client.offset_encoding)
  local reply = assert(client:request_sync(method, params, 90000, buffer))
  return assert(reply.result, vim.inspect(reply.err))
end

-- The text before the mistake is not ASCII, so columns must be counted as Neovim counts them.
steps.replace('n * n', '/* é😀 */ n * missing')
steps.wait('a diagnostic', function()
  return #vim.diagnostic.get(buffer) == 1
end)
local diagnostic = vim.diagnostic.get(buffer)[1]
steps.same(diagnostic.code, 'undefined-name')
steps.same(vim.fn.getline(diagnostic.lnum + 1):sub(diagnostic.col + 1, diagnostic.end_col), 'missing')
steps.replace('missing', '4321')
steps.wait('the diagnostic to clear', function()
  return #vim.diagnostic.get(buffer) == 0
end)

steps.go_to('square(@in')
local hover = ask('textDocument/hover').contents.value
assert(hover:find('int square(int n)', 1, true) and hover:find('The number times itself'), hover)

vim.lsp.buf.definition()
steps.wait('the definition', function()
  return vim.deep_equal(vim.api.nvim_win_get_cursor(0), { 2, 4 })
end)

local argument = { uri = vim.uri_from_bufnr(buffer), target = 'spu-double' }
local assembly = ask('workspace/executeCommand', { command = 'cix.emitAssembly', arguments = { argument } })
steps.same(assembly.errors, {})
assert(assembly.text:find('push 4321'), assembly.text)
