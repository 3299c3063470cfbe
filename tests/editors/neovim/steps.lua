--- What the scripts beside this one share.
local M = {}

function M.wait(what, condition)
  assert(vim.wait(90000, condition, 20), 'gave up waiting for ' .. what)
end

function M.same(found, expected)
  assert(vim.deep_equal(found, expected), ('expected %s, found %s'):format(vim.inspect(expected), vim.inspect(found)))
end

function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
end

function M.wait_for_text(buffer, wanted)
  M.wait(wanted, function()
    return M.text(buffer):find(wanted, 1, true) ~= nil
  end)
end

function M.floating_text()
  local floating = vim.iter(vim.api.nvim_list_wins()):find(function(window)
    return vim.api.nvim_win_get_config(window).relative ~= ''
  end)
  return floating and M.text(vim.api.nvim_win_get_buf(floating)) or ''
end

function M.edit(name)
  vim.cmd.edit(vim.fn.fnameescape(name))
  return vim.api.nvim_get_current_buf()
end

--- Opens the program that the test was given. Gives its buffer and its client.
function M.open()
  local buffer = M.edit(arg[1])
  M.wait('the server', function()
    return #vim.lsp.get_clients({ bufnr = buffer }) == 1
  end)
  return buffer, vim.lsp.get_clients({ bufnr = buffer })[1]
end

--- Puts the cursor on the text. A script has no main loop to announce that.
function M.go_to(text)
  assert(vim.fn.search('\\V' .. text, 'cw') > 0, 'there is no ' .. text)
  vim.api.nvim_exec_autocmds('CursorMoved', { buffer = 0 })
end

function M.replace(old, new)
  M.go_to(old)
  local line, column = vim.fn.line('.') - 1, vim.fn.col('.') - 1
  vim.api.nvim_buf_set_text(0, line, column, line, column + #old, { new })
end

return M
