--- Runs a program in a terminal, so that it can read what the user types.
local server = require('cix.server')

local M = {}

--- The editor's settings as flags of `cix run`, so that it builds what the server checks.
function M.flags(settings)
  local words = {}
  for name, value in pairs(settings.defines or {}) do
    if value then
      table.insert(words, ('-D%s=%s'):format(name, value == true and 1 or value))
    end
  end
  for _, folder in ipairs(settings.include or {}) do
    table.insert(words, '-I' .. folder)
  end
  for code, level in pairs(settings.warnings or {}) do
    table.insert(words, ('-W%s=%s'):format(code, level))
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

local function open_terminal(client, words, target, on_exit)
  local command = vim.iter({ server.beside('cix'), words, M.flags(client.settings.cix or {}) }):flatten():totable()
  if target then
    table.insert(command, '--target=' .. target)
  end
  -- A picture is drawn in the terminal, and shrunk to fit it.
  local height = target == 'spu-double' and math.max(12, math.floor(vim.o.lines * 2 / 3)) or 12
  vim.api.nvim_open_win(vim.api.nvim_create_buf(false, true), true, { split = 'below', win = -1, height = height })
  -- A list starts the program directly: no shell reads the file's name.
  local folder = client.root_dir or vim.fn.getcwd()
  vim.fn.jobstart(command, {
    term = true,
    cwd = folder,
    on_exit = function()
      return on_exit and on_exit(folder)
    end,
  })
  vim.bo.bufhidden = 'wipe'
  for _, keys in ipairs({ '<CR>', 'gf', 'gF' }) do
    vim.keymap.set('n', keys, function()
      require('cix.places').go(folder)
    end, { buffer = true, desc = 'Go to the place that this line names' })
  end
  vim.cmd.startinsert()
end

--- Saves the sources for a command of `cix`, and gives the buffer's client. If that cannot be done, says why.
function M.prepare(buffer)
  if vim.api.nvim_buf_get_name(buffer) == '' then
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
  return client
end

local function start(buffer, target, words, on_exit)
  local client = M.prepare(buffer)
  if not client then
    return
  end
  -- Only the server knows an included file's program, and which target the settings and `cix.toml` come to.
  server.execute('cix.program', buffer, {}, function(_, program)
    local uri = program and program.uri or vim.uri_from_bufnr(buffer)
    server.execute('cix.settings', buffer, { target = target, uri = uri }, function(_, result)
      table.insert(words, vim.uri_to_fname(uri))
      open_terminal(client, words, result and result.target or target, on_exit)
    end)
  end)
end

function M.start(buffer, target)
  start(buffer, target, { 'run' })
end

function M.profile(buffer, target)
  local report = vim.fn.tempname()
  start(buffer, target, { 'profile', '--format=json', '-o', report }, function(folder)
    if vim.fn.filereadable(report) == 1 then
      require('cix.heat').show(vim.fn.readblob(report), folder)
    end
  end)
end

return M
