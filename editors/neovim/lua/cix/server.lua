--- Talking to the language server, and finding the programs that came with it.
local M = {}

local START_UP_MILLISECONDS = 20000

function M.complain(message)
  vim.notify('Cix: ' .. message, vim.log.levels.ERROR)
end

--- The server's program as configured, or nil if a function starts it.
function M.program()
  local command = vim.lsp.config.cix.cmd
  return type(command) == 'table' and command[1] or nil
end

--- `cix` and `cix-dap` are installed beside `cix-lsp`, and need not be on PATH.
function M.beside(name)
  local server = vim.uv.fs_realpath(vim.fn.exepath(M.program() or 'cix-lsp'))
  local beside = server and vim.fn.exepath(vim.fs.joinpath(vim.fs.dirname(server), name)) or ''
  return beside ~= '' and beside or name
end

--- The compiler reads the disk, and a program may include any of the client's files.
function M.save_sources(client)
  for attached in pairs(client.attached_buffers) do
    if vim.api.nvim_buf_get_name(attached) ~= '' then
      vim.api.nvim_buf_call(attached, function()
        vim.cmd('silent update')
      end)
    end
  end
end

function M.attached(buffer)
  return vim.lsp.get_clients({ name = 'cix', bufnr = buffer })[1]
end

--- The buffer's client, once it has started. If there is none, says why.
function M.await(buffer)
  local program = M.program()
  if not vim.list_contains(vim.lsp.config.cix.filetypes, vim.bo[buffer].filetype) then
    return M.complain('this is not a Cix file')
  end
  if not M.attached(buffer) and program and vim.fn.executable(program) == 0 then
    return M.complain(('cannot find `%s`; see :checkhealth cix'):format(program))
  end
  vim.wait(START_UP_MILLISECONDS, function()
    return M.attached(buffer) ~= nil
  end, 20)
  return M.attached(buffer) or M.complain('the server has not started; see :checkhealth cix')
end

--- Runs one of the server's commands on the buffer. `receive` gets a failure's message, or else the result.
function M.execute(command, buffer, options, receive)
  local client = M.attached(buffer)
  local argument = vim.tbl_extend('keep', options, { uri = vim.uri_from_bufnr(buffer) })
  local function handle(failure, result)
    receive(failure and failure.message, result)
  end
  local params = { command = command, arguments = { argument } }
  if not (client and client:request('workspace/executeCommand', params, handle, buffer)) then
    receive('the server is not running')
  end
end

return M
