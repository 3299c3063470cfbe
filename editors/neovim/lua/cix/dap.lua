--- Tells nvim-dap, if it is installed, how to debug Cix.
local server = require('cix.server')

local M = {}

local REPLY_MILLISECONDS = 20000

--- Saves the sources, and gives the current file, or the program that includes it.
local function program()
  local buffer = require('cix.view').current_source()
  local path = vim.api.nvim_buf_get_name(buffer)
  local client = server.await(buffer)
  if not client then
    return path
  end
  server.save_sources(client)
  local params = { command = 'cix.program', arguments = { { uri = vim.uri_from_bufnr(buffer) } } }
  local reply = client:request_sync('workspace/executeCommand', params, REPLY_MILLISECONDS, buffer)
  return reply and reply.result and vim.uri_to_fname(reply.result.uri) or path
end

local function configuration()
  local launch = { type = 'cix', request = 'launch', name = 'Debug Cix', program = program }
  launch.console = 'integratedTerminal'
  -- The editor's settings count, so that the program is built as the server checks it.
  for _, key in ipairs({ 'target', 'defines', 'include', 'hardware', 'checked', 'warnings' }) do
    launch[key] = function()
      local client = server.attached(require('cix.view').current_source())
      local value = client and vim.tbl_get(client.settings, 'cix', key)
      if type(value) ~= 'table' or next(value) then
        return value
      end
    end
  end
  return launch
end

--- Leaves alone whatever the user has set up.
function M.register(filetype)
  local is_installed, dap = pcall(require, 'dap')
  if is_installed then
    dap.adapters.cix = dap.adapters.cix
      or function(start)
        start({ type = 'executable', command = server.beside('cix-dap'), args = { '--stdio' } })
      end
    dap.configurations[filetype] = dap.configurations[filetype] or { configuration() }
  end
end

return M
