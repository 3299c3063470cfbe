--- Going from a terminal to the `file:line:column` that `cix` has printed. Neovim's own `gF` stops at a space.
local M = {}

--- The terminal breaks a long line into several of the buffer's.
local function line_at_cursor()
  local width = vim.api.nvim_win_get_width(0) - vim.fn.getwininfo(vim.fn.win_getid())[1].textoff
  local function goes_on(number)
    return vim.fn.strdisplaywidth(vim.fn.getline(number)) >= width
  end
  local first, last = vim.fn.line('.'), vim.fn.line('.')
  while goes_on(first - 1) do
    first = first - 1
  end
  while goes_on(last) do
    last = last + 1
  end
  return table.concat(vim.fn.getline(first, last))
end

--- Only the disk can tell where a name with spaces starts, so the longest one that exists is taken.
local function place_in(text, folder)
  for stop, line, column in text:gmatch('():(%d+):(%d+)') do
    for start in (' ' .. text:sub(1, stop - 1)):gmatch('() ') do
      local name = text:sub(start, stop - 1)
      local path = vim.fn.isabsolutepath(name) == 1 and name or vim.fs.joinpath(folder, name)
      if vim.fn.filereadable(path) == 1 then
        return path, tonumber(line), tonumber(column)
      end
    end
  end
end

--- Opens the place on the cursor's line in the window that the user came from. Names start in `folder`.
function M.go(folder)
  local path, line, column = place_in(line_at_cursor(), folder)
  if not path then
    return require('cix.server').complain('this line names no place in a file')
  end
  vim.cmd.wincmd('p')
  vim.cmd.drop(vim.fn.fnameescape(path))
  vim.fn.setcursorcharpos(line, column)
end

return M
