--- Linked cursors: which lines of a view came from which line of the source, and showing that.
local M = {}

local namespace = vim.api.nvim_create_namespace('cix.links')

--- Indexes the part of a source map that points into the `source` buffer. Lines count from 0.
function M.index(source_map, source)
  local uri, links = vim.uri_from_bufnr(source), { origin = {}, products = {} }
  for _, entry in ipairs(source_map) do
    if entry.uri == uri then
      local line = entry.range.start.line
      links.origin[entry.line] = line
      links.products[line] = links.products[line] or {}
      table.insert(links.products[line], entry.line)
    end
  end
  return links
end

function M.clear(view)
  for _, buffer in ipairs({ view.source, view.buffer }) do
    if vim.api.nvim_buf_is_valid(buffer) then
      vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    end
  end
end

--- Highlights the lines, and brings the first into sight in every window but the user's own.
local function mark(buffer, lines)
  if lines[#lines] >= vim.api.nvim_buf_line_count(buffer) then
    return -- The buffer has been edited since, and a new map is on its way.
  end
  for _, line in ipairs(lines) do
    vim.api.nvim_buf_set_extmark(buffer, namespace, line, 0, { line_hl_group = 'CixLinked' })
  end
  local window = vim.fn.bufwinid(buffer)
  if window ~= -1 and buffer ~= vim.api.nvim_get_current_buf() then
    if not vim.list_contains(lines, vim.api.nvim_win_get_cursor(window)[1] - 1) then
      vim.api.nvim_win_set_cursor(window, { lines[1] + 1, 0 })
    end
  end
end

--- Follows the cursor, on whichever side of the view it is.
function M.follow(view)
  local buffer, line = vim.api.nvim_get_current_buf(), vim.fn.line('.') - 1
  if buffer ~= view.source and buffer ~= view.buffer then
    return
  end
  M.clear(view)
  local origin = line
  if buffer == view.buffer then
    origin = view.links.origin[line]
  end
  local products = view.links.products[origin]
  if products then
    mark(view.buffer, products)
    mark(view.source, { origin })
  end
end

return M
