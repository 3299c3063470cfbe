--- Choosing the program in which an included file is viewed.
local server = require('cix.server')

local M = {}

local function name_of(uri)
  return vim.fn.fnamemodify(vim.uri_to_fname(uri), ':~:.')
end

local function view_in(buffer, program)
  server.execute('cix.setProgram', buffer, { program = program }, function(failure, result)
    if failure then
      return server.complain(failure)
    end
    vim.notify('Cix: viewed in ' .. name_of(result.current))
  end)
end

--- Without the root's file, asks for one of the programs that hold the buffer.
function M.choose(buffer, file)
  if not server.await(buffer) then
    return
  end
  if file then
    return view_in(buffer, vim.uri_from_fname(vim.fn.fnamemodify(vim.fn.expand(file), ':p')))
  end
  server.execute('cix.programs', buffer, {}, function(failure, result)
    if failure then
      return server.complain(failure)
    end
    local function label(uri)
      return name_of(uri) .. (uri == result.current and ' (current)' or '')
    end
    vim.ui.select(result.programs, { prompt = 'Program', format_item = label }, function(program)
      return program and view_in(buffer, program)
    end)
  end)
end

return M
