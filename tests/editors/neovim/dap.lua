-- The configuration has put a table where nvim-dap keeps its own.
local steps = require('steps')
local dap = require('dap')
vim.fn.writefile({ 'int twice(int n) { return n + n; }' }, 'part.cix')
vim.fn.writefile({ '#include "part.cix"', 'int main() { return twice(2); }' }, 'whole.cix')
steps.edit('whole.cix')
local part = steps.edit('part.cix')
steps.wait('the server', function()
  return #vim.lsp.get_clients({ bufnr = part }) == 1
end)
vim.lsp.get_clients({ bufnr = part })[1].settings = { cix = { target = 'spu', checked = false } }
steps.replace('n + n', 'n * 21')

-- nvim-dap calls each function in a configuration, and then the adapter's.
local launch = vim.tbl_map(function(value)
  if type(value) == 'function' then
    return value()
  end
  return value
end, dap.configurations.cix[1])
steps.same({ vim.fs.basename(launch.program), launch.target, launch.checked }, { 'whole.cix', 'spu', false })

dap.adapters[launch.type](function(adapter)
  local said = ''
  local process = vim.system({ adapter.command, unpack(adapter.args) }, {
    stdin = true,
    stdout = function(_, text)
      said = said .. (text or '')
    end,
  })
  for seq, request in ipairs({ { 'initialize', { adapterID = 'cix' } }, { 'launch', launch }, { 'configurationDone' } }) do
    local body = vim.json.encode({ seq = seq, type = 'request', command = request[1], arguments = request[2] })
    process:write(('Content-Length: %d\r\n\r\n%s'):format(#body, body))
  end
  steps.wait('the saved program to end', function()
    return said:find('"exitCode":42', 1, true) ~= nil
  end)
  process:write(nil)
  steps.same(process:wait().code, 0)
end)
