local steps = require('steps')

local function group_at(text)
  steps.go_to(text)
  return vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1)), 'name')
end

local function filetype_of(name, lines)
  vim.fn.writefile(lines, name)
  return vim.bo[steps.edit(name)].filetype
end

steps.open()
steps.same(vim.tbl_map(group_at, { 'return', '@out', '1000', 'times' }), { 'Statement', 'Special', 'Constant', 'Comment' })
steps.same(vim.bo.commentstring, '// %s')

steps.same(filetype_of('a.iasm', { 'start:', '    mov DWORD 1 eax' }), 'ironarc-asm')
steps.same(vim.tbl_map(group_at, { 'start', 'mov', 'DWORD' }), { 'Function', 'Statement', 'Type' })
steps.same(filetype_of('stack.asm', { ': loop#1$', 'PUSHR RAX' }), 'spu-asm')
steps.same(vim.tbl_map(group_at, { 'loop', 'PUSHR', 'RAX' }), { 'Function', 'Statement', 'Identifier' })
steps.same(filetype_of('x86.asm', { 'push rax' }), 'asm')
vim.fn.mkdir('project')
vim.fn.writefile({}, 'project/cix.toml')
steps.same(filetype_of('project/x86.asm', { 'section .text', 'main:', 'push rbp', 'mov rbp, rsp', 'ret' }), 'asm')
steps.same(filetype_of('ported.asm', { '; From main.cix', 'mov rax, 1', 'rex movsb' }), 'asm')
steps.same(filetype_of('project/slip.asm', { 'int:', 'push 1, 2 ; a, b', 'add', 'out', 'hlt' }), 'spu-asm')

vim.cmd.help(':CixAssembly')
steps.same(vim.fn.expand('%:t'), 'cix.txt')

vim.cmd.checkhealth('cix')
steps.wait_for_text(0, 'cix-lsp: cix ')
assert(not steps.text(0):find('ERROR'), steps.text(0))
