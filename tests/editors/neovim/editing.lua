local steps = require('steps')
local buffer, client = steps.open()

local LAID_OUT = [[
#include <std/io.cix>

struct Pair {
    int low;
}

void pick(int x) {
    if (x)
        println("one");
    else
        x = 2;
    switch (x) {
        case 1: {
            break;
        }
        default:
            break;
    }
}]]

-- Typing without any indent gives the formatter's layout, and so does formatting.
local flat = LAID_OUT:gsub('\n +', '\n')
vim.api.nvim_feedkeys('ggcG' .. flat .. '\27', 'ntx', false)
steps.same(steps.text(buffer), LAID_OUT)
vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(flat, '\n'))
vim.lsp.buf.format({ timeout_ms = 90000 })
steps.same(steps.text(buffer), LAID_OUT)

-- The command that comes with a completed call opens signature help.
steps.replace('x = 2', 'printl')
steps.go_to('l;')
local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
local item = client:request_sync('textDocument/completion', params, 90000, buffer).result.items[1]
steps.go_to('"one"')
client:exec_cmd(item.command, { bufnr = buffer })
steps.wait('signature help', function()
  return steps.floating_text():find('void println(', 1, true)
end)
vim.cmd('fclose!')

-- The library is read-only.
steps.go_to('println')
vim.lsp.buf.definition()
steps.wait('the library', function()
  return vim.fn.expand('%:t') == 'io.cix'
end)
steps.same({ vim.bo.readonly, vim.bo.modifiable, vim.bo[buffer].modifiable }, { true, false, true })

-- A label is renamed with its uses.
vim.fn.writefile({ 'top:', '    push rex', '    jmp top' }, 'loop.asm')
local assembly = steps.edit('loop.asm')
assert(require('cix.server').await(assembly))
steps.go_to('top')
vim.lsp.buf.rename('again')
steps.wait_for_text(assembly, 'again:\n    push rex\n    jmp again')
