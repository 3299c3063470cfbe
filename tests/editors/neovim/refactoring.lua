local steps = require('steps')
local buffer = steps.open()

-- The text before the new name is not ASCII, so its column must be counted as Neovim counts it.
steps.replace('return n * n', '/* é😀 */ return n * n + 1')
local offered
vim.ui.input = function(options, confirm)
  offered = options.default
  confirm('area')
end
local line, column = vim.fn.line('.'), vim.fn.getline('.'):find('n * n', 1, true) - 1
vim.lsp.buf.code_action({
  context = { only = { 'refactor.extract.function' }, diagnostics = {} },
  range = { start = { line, column }, ['end'] = { line, column + 4 } },
  apply = true,
})
steps.wait_for_text(buffer, 'int area(int n) {\n    return n * n;\n}')
steps.wait_for_text(buffer, 'return area(n) + 1;')
steps.same(offered, 'extracted')
