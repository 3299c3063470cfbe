vim.bo.cindent = true
-- As `cix fmt` has them: a block after `case`, and function literals.
vim.bo.cinoptions = 'l1,j1'
vim.b.undo_indent = 'setlocal cindent< cinoptions<'
