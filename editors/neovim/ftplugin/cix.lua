vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,:///,://'
-- The style of `cix fmt`. Neovim also formats by these, and applies an .editorconfig after them.
vim.cmd('setlocal expandtab shiftwidth=4 softtabstop=-1')
vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop<'
