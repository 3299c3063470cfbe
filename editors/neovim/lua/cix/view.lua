--- A read-only window beside the source, which shows a stage of the compiler and follows every edit.
local links = require('cix.links')
local server = require('cix.server')

local M = {}

--- Each source buffer has at most one view, which `open` points at another stage or target.
local views = {}
M.views = views

--- The current buffer, or the source behind it if it is a view.
function M.current_source()
  return vim.b.cix_source or vim.api.nvim_get_current_buf()
end

local function syntax_of(stage, target)
  if stage == 'asm' then
    return target == 'ironarc' and 'ironarc-asm' or 'spu-asm'
  end
  return stage == 'sexpr' and 'lisp' or stage == 'preprocessed' and 'cix' or ''
end

local function show_title(view, problem)
  local function literal(text)
    return (text:gsub('%c', ' '):gsub('%%', '%%%%'))
  end
  local title = literal((' %s  %s'):format(view.options.stage, view.target or ''))
  if problem then
    title = ('%s  %%#CixStale#%s%%<%s'):format(title, view.shown_stage and 'stale: ' or '', literal(problem))
  elseif view.options.function_only then
    title = title .. '  the function at the cursor'
  end
  for _, window in ipairs(vim.fn.win_findbuf(view.buffer)) do
    vim.wo[window][0].winbar = title
  end
end

local function show_result(view, result)
  vim.bo[view.buffer].modifiable = true
  vim.api.nvim_buf_set_lines(view.buffer, 0, -1, false, vim.split(result.text:gsub('\n$', ''), '\n'))
  vim.bo[view.buffer].modifiable = false
  -- Setting the file type would attach the server to the view.
  local syntax = syntax_of(view.options.stage, result.target)
  if vim.bo[view.buffer].syntax ~= syntax then
    vim.bo[view.buffer].syntax = syntax
  end
  view.target, view.shown_stage = result.target, view.options.stage
end

local function receive(view, failure, result)
  local first_error = result and result.errors[1]
  if first_error then
    local file = vim.fs.basename(vim.uri_to_fname(first_error.uri))
    failure = ('%s:%d: %s'):format(file, first_error.range.start.line + 1, first_error.message)
  end
  -- Between two functions there is nothing to show, so the last one stays.
  if result and type(result.text) == 'string' and (result.text ~= '' or not view.options.function_only) then
    show_result(view, result)
  end
  view.links = links.index(result and result.sourceMap or {}, view.source)
  show_title(view, failure)
  links.follow(view)
  require('cix.heat').paint_view(view)
end

--- One request at a time: edits made meanwhile are covered by a single further request.
local function refresh(view)
  if view.is_waiting then
    view.is_outdated = true
    return
  end
  view.is_waiting, view.is_outdated = true, false
  local options = view.options
  local request = { format = options.stage, target = options.target }
  if options.function_only then
    local line = vim.api.nvim_buf_get_lines(view.source, view.line, view.line + 1, false)[1] or ''
    request.position = { line = view.line, character = #line:match('^%s*') }
  end
  server.execute('cix.emit', view.source, request, function(failure, result)
    view.is_waiting = false
    if views[view.source] ~= view then
      return
    end
    if options == view.options then
      receive(view, failure, result)
    end
    if view.is_outdated then
      refresh(view)
    end
  end)
end

local function name_after_source(buffer, source)
  local name = vim.fs.basename(vim.api.nvim_buf_get_name(source))
  vim.api.nvim_buf_set_name(buffer, ('cix://%d/%s'):format(source, name))
end

--- Shows what the server says of the instruction, register or label at the cursor.
local function explain(view)
  if view.shown_stage ~= 'asm' then
    return
  end
  local text = table.concat(vim.api.nvim_buf_get_lines(view.buffer, 0, -1, false), '\n')
  local position = { line = vim.fn.line('.') - 1, character = vim.fn.col('.') - 1 }
  local request = { text = text, target = view.target, position = position }
  server.execute('cix.explainAssembly', view.source, request, function(failure, result)
    if failure then
      server.complain(failure)
    elseif result and vim.api.nvim_get_current_buf() == view.buffer then
      local lines = vim.lsp.util.convert_input_to_markdown_lines(result.contents)
      vim.lsp.util.open_floating_preview(lines, 'markdown', { focus_id = 'cix.explainAssembly' })
    end
  end)
end

local function watch(view)
  local group = vim.api.nvim_create_augroup('cix.view.' .. view.source, {})
  local function on(events, buffer, callback)
    vim.api.nvim_create_autocmd(events, { group = group, buffer = buffer, callback = callback })
  end

  -- Whatever the server is told may change the result: an edit to an included file, or a setting.
  on('LspNotify', nil, function(event)
    local client = server.attached(view.source)
    if client and client.id == event.data.client_id and not vim.startswith(event.data.method, '$/') then
      refresh(view)
    end
  end)
  vim.api.nvim_create_autocmd('User', {
    group = group,
    pattern = 'CixDiskChanged',
    callback = function()
      refresh(view)
    end,
  })
  on('BufFilePost', view.source, function()
    name_after_source(view.buffer, view.source)
  end)
  on({ 'LspAttach', 'LspDetach' }, view.source, function()
    view.is_waiting = false -- A server that has ended will never answer.
  end)
  on({ 'CursorMoved', 'CursorMovedI' }, nil, function(event)
    local line = vim.fn.line('.') - 1
    if event.buf == view.source and line ~= view.line then
      view.line = line
      if view.options.function_only then
        refresh(view)
      end
    end
    links.follow(view)
  end)
  on('BufUnload', view.source, function()
    vim.schedule(function()
      -- `:edit` unloads a buffer too, and loads it again at once.
      if not vim.api.nvim_buf_is_loaded(view.source) and vim.api.nvim_buf_is_valid(view.buffer) then
        vim.api.nvim_buf_delete(view.buffer, { force = true })
      end
    end)
  end)
  on('BufWipeout', view.buffer, function()
    views[view.source] = nil
    links.clear(view)
    vim.api.nvim_del_augroup_by_id(group)
  end)
end

local function create(source)
  local buffer = vim.api.nvim_create_buf(false, true)
  name_after_source(buffer, source)
  vim.b[buffer].cix_source = source
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].modifiable = false
  vim.bo[buffer].undolevels = -1
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buffer, desc = 'Close the view' })
  local view = { source = source, buffer = buffer, line = 0, links = links.index({}, source) }
  vim.keymap.set('n', 'K', function()
    explain(view)
  end, { buffer = buffer, desc = 'Explain the instruction, register or label' })
  watch(view)
  return view
end

--- `options` has a `stage`, and may have a `target` and `function_only`.
function M.open(source, options)
  if not server.await(source) then
    return
  end
  local view = views[source] or create(source)
  views[source] = view
  view.options = options
  if vim.api.nvim_get_current_buf() == source then
    view.line = vim.fn.line('.') - 1
  end
  if vim.fn.bufwinid(view.buffer) == -1 then
    local window = vim.api.nvim_open_win(view.buffer, false, { split = 'right' })
    vim.wo[window][0].wrap = false
    vim.wo[window][0].scrolloff = 8 -- So that the lines after the first linked one are in sight too.
  end
  refresh(view)
end

return M
