local steps = require('steps')
local source, client = steps.open()
local source_window = vim.api.nvim_get_current_win()

vim.cmd.CixAssembly()
local window = vim.fn.win_getid(2)
local view = vim.api.nvim_win_get_buf(window)

local function wait_for_title(pattern)
  steps.wait('the title ' .. pattern, function()
    return vim.api.nvim_eval_statusline(vim.wo[window].winbar, { maxwidth = 200 }).str:find(pattern) ~= nil
  end)
end

local function highlighted(buffer)
  local marks = vim.api.nvim_buf_get_extmarks(buffer, vim.api.nvim_get_namespaces()['cix.links'], 0, -1, {})
  return vim.iter(marks):map(function(mark)
    return vim.fn.getbufoneline(buffer, mark[2] + 1)
  end):join('\n')
end

steps.wait_for_text(view, ' 1000 ')
steps.same({ vim.bo[view].modifiable, vim.bo[view].syntax }, { false, 'ironarc-asm' })
steps.replace('1000', '2000')
steps.wait_for_text(view, ' 2000 ')

-- The cursors are linked in both directions.
steps.go_to('n * n')
assert(highlighted(view):find('mult') and not highlighted(view):find('2000'), highlighted(view))
vim.api.nvim_set_current_win(window)
steps.go_to('multl')
steps.same(highlighted(source), '    return n * n;')
vim.api.nvim_set_current_win(source_window)

-- An error keeps the last good text.
local good = steps.text(view)
steps.replace('2000', 'missing')
wait_for_title("stale: it's `a` $HOME 100%%.cix:7: .*missing")
steps.same(steps.text(view), good)
steps.replace('missing', '3000')
steps.wait_for_text(view, ' 3000 ')
wait_for_title('ironarc$')

-- The view follows the disk: `cix.toml` from another program, and then saved from here.
vim.fn.writefile({ 'target = "spu-double"' }, 'cix.toml')
wait_for_title('  spu%-double$')
steps.wait_for_text(view, 'main$:')
vim.cmd.split('cix.toml')
steps.replace('spu-double', 'ironarc')
vim.cmd('silent write | close')
wait_for_title('ironarc$')
vim.api.nvim_set_current_win(window)
for word, help in pairs({ multl = 'Stores a * b', ebp = 'base of the frame', ['main:'] = 'A label on line' }) do
  steps.go_to(word)
  vim.cmd.normal('K')
  steps.wait(help, function()
    return steps.floating_text():gsub('\\', ''):find(help, 1, true)
  end)
  vim.cmd('fclose!')
end
vim.api.nvim_set_current_win(source_window)

-- One function, which follows the cursor.
steps.go_to('3000')
vim.cmd('CixAssembly! spu-double')
steps.wait_for_text(view, 'main$:')
assert(not steps.text(view):find('square$:', 1, true))
steps.go_to('n * n')
steps.wait_for_text(view, 'square$:')
assert(not steps.text(view):find('main$:', 1, true))

vim.cmd('CixStage ir')
wait_for_title('^ ir  ironarc$')
vim.cmd('CixStage nonsense')
wait_for_title('must be one of')

-- Closing leaves nothing behind, and a code lens opens it again.
vim.api.nvim_win_close(window, false)
steps.same({ vim.api.nvim_buf_is_valid(view), highlighted(source) }, { false, '' })
local place = { uri = vim.uri_from_bufnr(source), position = { line = 1, character = 4 } }
client:exec_cmd({ title = '', command = 'cix.showAssembly', arguments = { place } }, { bufnr = source })
steps.wait_for_text(vim.fn.winbufnr(2), 'square:')

-- With a view at hand, the action that writes a file is only for a user who asks for it by its kind.
local function emitting_actions(context)
  local params = vim.lsp.util.make_range_params(0, client.offset_encoding)
  params.context = vim.tbl_extend('error', context, { diagnostics = {} })
  return #vim.tbl_filter(function(action)
    return action.title == 'Emit assembly'
  end, client:request_sync('textDocument/codeAction', params, 90000, source).result)
end
local triggers = vim.lsp.protocol.CodeActionTriggerKind
steps.same(emitting_actions({ triggerKind = triggers.Invoked }), 0)
steps.same(emitting_actions({ triggerKind = triggers.Invoked, only = { 'source' } }), 1)
steps.same(emitting_actions({ triggerKind = triggers.Automatic, only = { 'source' } }), 0)
vim.lsp.buf.code_action({ context = { only = { 'source.emitAssembly' } }, apply = true })
steps.wait('the written assembly', function()
  return vim.bo.filetype == 'ironarc-asm' and steps.text(0):find(' 3000 ')
end)
