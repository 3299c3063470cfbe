--- `:checkhealth cix`.
local M = {}

local INSTALL = {
  'Install Cix with `pip install .` in its checkout, and put its scripts on PATH.',
  "Or name the server: vim.lsp.config('cix', { cmd = { '/path/to/cix-lsp', '--stdio' } })",
}

local function check_program(program)
  if vim.fn.executable(program) == 0 then
    return vim.health.error(('cannot find `%s`'):format(program), INSTALL)
  end
  local result = vim.system({ program, '--version' }, { text = true }):wait(30000)
  if result.code ~= 0 then
    return vim.health.error(('`%s --version` failed: %s'):format(program, result.stderr), INSTALL)
  end
  vim.health.ok(('%s: %s'):format(vim.fn.exepath(program), vim.trim(result.stdout)))
  if result.stdout:find('interpreted') then
    vim.health.info('Installed where there is a C compiler, it is compiled, and several times faster.')
  end
end

function M.check()
  vim.health.start('Cix')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('the plugin needs Neovim 0.11 or later')
  end
  local server = require('cix.server')
  check_program(server.program() or 'cix-lsp')
  check_program(server.beside('cix'))
  check_program(server.beside('cix-dap'))
  for _, client in ipairs(vim.lsp.get_clients({ name = 'cix' })) do
    vim.health.ok('the server is running for ' .. (client.root_dir or 'single files'))
  end
end

return M
