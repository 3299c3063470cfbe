--- Runs a program in a terminal, so that it can read what the user types.
local server = require('cix.server')

local M = {}

--- The editor's settings as flags of `cix run`, so that it builds what the server checks.
local function flags(settings)
  local words = {}
  for name, value in pairs(settings.defines or {}) do
    if value then
      table.insert(words, ('-D%s=%s'):format(name, value == true and 1 or value))
    end
  end
  for _, folder in ipairs(settings.include or {}) do
    table.insert(words, '-I' .. folder)
  end
  if settings.hardware then
    table.insert(words, '--hardware=' .. settings.hardware)
  end
  if settings.optimize ~= nil then
    table.insert(words, (settings.optimize == 0 or settings.optimize == false) and '-O0' or '-O1')
  end
  if type(settings.checked) == 'boolean' then
    table.insert(words, settings.checked and '--checked' or '--unchecked')
  end
  return words
end

local function open_terminal(client, path, target)
  local command = vim.list_extend({ server.beside('cix'), 'run', path }, flags(client.settings.cix or {}))
  if target then
    table.insert(command, '--target=' .. target)
  end
  -- A picture is drawn in the terminal, and shrunk to fit it.
  local height = target == 'spu-double' and math.max(12, math.floor(vim.o.lines * 2 / 3)) or 12
  vim.api.nvim_open_win(vim.api.nvim_create_buf(false, true), true, { split = 'below', win = -1, height = height })
  -- A list starts the program directly: no shell reads the file's name.
  vim.fn.jobstart(command, { term = true, cwd = client.root_dir })
  vim.bo.bufhidden = 'wipe'
  vim.cmd.startinsert()
end

function M.start(buffer, target)
  local path = vim.api.nvim_buf_get_name(buffer)
  if path == '' then
    return server.complain('save the program to a file first')
  end
  local client = server.await(buffer)
  if not client then
    return
  end
  if vim.fn.executable(server.beside('cix')) == 0 then
    return server.complain('cannot find `cix`; see :checkhealth cix')
  end
  server.save_sources(client)
  -- Only the server knows which target the settings and `cix.toml` come to.
  server.execute('cix.settings', buffer, { target = target }, function(_, result)
    open_terminal(client, path, result and result.target or target)
  end)
end

return M
