vim.bo.cindent = true
vim.b.undo_indent = 'setlocal cindent<'
