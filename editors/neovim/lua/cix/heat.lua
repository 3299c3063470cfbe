--- Shades the hot lines of a profile, in the source and in its assembly view.
local M = {}

local namespace = vim.api.nvim_create_namespace('cix.heat')
local SHADES = { 'CixWarm', 'CixHot' }
--- A line with a smaller share of the steps is left alone.
local LEAST_SHARE = 0.005

--- By real path and line, from 0: its highlight group, and the text beside it.
local files = {}

local function hot_lines(buffer)
  return files[vim.uv.fs_realpath(vim.api.nvim_buf_get_name(buffer)) or ''] or {}
end

local function shade(buffer, line, group, label)
  if line < vim.api.nvim_buf_line_count(buffer) then
    local text = label and { { label, 'Comment' } }
    vim.api.nvim_buf_set_extmark(buffer, namespace, line, 0, { line_hl_group = group, virt_text = text, priority = 90 })
  end
end

local function paint_source(buffer)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for line, heat in pairs(hot_lines(buffer)) do
    shade(buffer, line, heat.group, heat.label)
  end
end

--- An instruction has the shade of its source line.
function M.paint_view(view)
  vim.api.nvim_buf_clear_namespace(view.buffer, namespace, 0, -1)
  for line, heat in pairs(hot_lines(view.source)) do
    for _, product in ipairs(view.links.products[line] or {}) do
      shade(view.buffer, product, heat.group)
    end
  end
end

local function paint()
  vim.iter(vim.api.nvim_list_bufs()):filter(vim.api.nvim_buf_is_loaded):each(paint_source)
  vim.iter(vim.tbl_values(require('cix.view').views)):each(M.paint_view)
end

function M.clear()
  files = {}
  vim.api.nvim_create_augroup('cix.heat', {})
  paint()
end

--- Shows the JSON report of a `cix profile` that ran in `folder`, until one of its files is edited.
function M.show(report, folder)
  local profile = vim.json.decode(report)
  files = {}
  for _, each in ipairs(profile.lines) do
    local is_absolute = vim.fn.isabsolutepath(each.file) == 1
    local path = vim.uv.fs_realpath(is_absolute and each.file or vim.fs.joinpath(folder, each.file))
    if path and each.steps >= LEAST_SHARE * profile.steps then
      files[path] = files[path] or {}
      files[path][each.line - 1] = {
        -- The lines come with the busiest first.
        group = SHADES[math.ceil(each.steps / profile.lines[1].steps * #SHADES)],
        label = ('%.1f%%, %d steps'):format(100 * each.steps / profile.steps, each.steps),
      }
    end
  end
  vim.api.nvim_create_autocmd({ 'BufReadPost', 'TextChanged', 'TextChangedI' }, {
    group = vim.api.nvim_create_augroup('cix.heat', {}),
    callback = function(event)
      if event.event == 'BufReadPost' then
        paint_source(event.buf)
      elseif vim.bo[event.buf].modified and next(hot_lines(event.buf)) then
        M.clear()
      end
    end,
  })
  paint()
end

return M
