--- Runs `cix test`, and puts what has failed in the quickfix list.
local run = require('cix.run')
local server = require('cix.server')

local M = {}

local function entry(place, type, text)
  return { filename = place.path, lnum = place.line, col = place.column, type = type, text = text }
end

local function show(finished)
  if finished.stderr ~= '' then
    return server.complain(vim.trim(finished.stderr))
  end
  local items, passed, failed, errors = {}, 0, 0, 0
  for line in finished.stdout:gmatch('[^\n]+') do
    local event = vim.json.decode(line, { luanil = { object = true } })
    if event.kind == 'error' then
      errors = errors + 1
      table.insert(items, entry(event, 'E', event.message))
    elseif event.failure then
      failed = failed + 1
      table.insert(items, entry(event.failure, 'E', event.name .. ': ' .. event.failure.message))
    else
      passed = passed + 1
    end
    for _, warning in ipairs(event.warnings or {}) do
      table.insert(items, entry(warning, 'W', event.name .. ': ' .. warning.message))
    end
  end
  vim.fn.setqflist({}, ' ', { title = 'cix test', items = items })
  vim.cmd('botright cwindow')
  local summary = ('Cix: %d passed, %d failed'):format(passed, failed)
  local level = finished.code == 0 and vim.log.levels.INFO or vim.log.levels.WARN
  vim.notify(errors > 0 and summary .. '; a program has errors' or summary, level)
end

--- Tests the buffer's project, or else its file. With `text`, only the tests that have it in their names.
function M.start(buffer, text)
  local client = run.prepare(buffer)
  if not client then
    return
  end
  local path = vim.api.nvim_buf_get_name(buffer)
  local command = { server.beside('cix'), 'test', '--format=json', vim.fs.root(path, 'cix.toml') or path }
  -- The editor's level is for reading assembly.
  local settings = vim.deepcopy(client.settings.cix or {})
  settings.optimize = nil
  vim.list_extend(command, run.flags(settings))
  vim.list_extend(command, { settings.target and '--target=' .. settings.target })
  vim.list_extend(command, { text and '-k' .. text })
  vim.system(command, { text = true, cwd = client.root_dir }, vim.schedule_wrap(show))
end

return M
