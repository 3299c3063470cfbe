if vim.g.loaded_cix then
  return
end
vim.g.loaded_cix = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('Cix needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

local TARGETS = { 'ironarc', 'spu', 'spu-double' }
local STAGES =
  { 'preprocessed', 'tokens', 'statements', 'ast', 'postfix', 'scopes', 'sexpr', 'tree', 'block-ir', 'ir', 'asm' }

local function starting_with(lead, words)
  return vim.tbl_filter(function(word)
    return vim.startswith(word, lead)
  end, words)
end

local function complete_target(lead)
  return starting_with(lead, TARGETS)
end

local function complete_stage_then_target(lead, line)
  return starting_with(lead, line:match('CixS%S*%s+%S+%s') and TARGETS or STAGES)
end

local function show(stage, target, function_only)
  local view = require('cix.view')
  view.open(view.current_source(), { stage = stage, target = target, function_only = function_only })
end

vim.api.nvim_create_user_command('CixAssembly', function(call)
  show('asm', call.fargs[1], call.bang)
end, { nargs = '?', bang = true, complete = complete_target, desc = 'Show live assembly; with !, of one function' })

vim.api.nvim_create_user_command('CixStage', function(call)
  if call.fargs[1] then
    return show(call.fargs[1], call.fargs[2], call.bang)
  end
  vim.ui.select(STAGES, { prompt = 'Stage' }, function(stage)
    return stage and show(stage, nil, call.bang)
  end)
end, { nargs = '*', bang = true, complete = complete_stage_then_target, desc = 'Show a stage of the compiler, live' })

vim.api.nvim_create_user_command('CixRun', function(call)
  require('cix.run').start(require('cix.view').current_source(), call.fargs[1])
end, { nargs = '?', complete = complete_target, desc = 'Save the program and run it in a terminal' })

vim.api.nvim_create_user_command('CixTest', function(call)
  require('cix.test').start(require('cix.view').current_source(), call.fargs[1])
end, { nargs = '?', desc = 'Run the tests, and list the failures in the quickfix list' })

vim.api.nvim_create_user_command('CixProfile', function(call)
  if call.bang then
    return require('cix.heat').clear()
  end
  require('cix.run').profile(require('cix.view').current_source(), call.fargs[1])
end, { nargs = '?', bang = true, complete = complete_target, desc = 'Shade the hot lines; with !, clear that' })

vim.api.nvim_create_user_command('CixProgram', function(call)
  require('cix.program').choose(require('cix.view').current_source(), call.fargs[1])
end, { nargs = '?', complete = 'file', desc = 'Choose the program in which an included file is viewed' })

-- Not before a Cix file is opened, since that would load nvim-dap in every session.
vim.api.nvim_create_autocmd('FileType', {
  pattern = { 'cix', 'ironarc-asm', 'spu-asm' },
  group = vim.api.nvim_create_augroup('cix.dap', {}),
  callback = function(event)
    require('cix.dap').register(event.match)
  end,
})

-- Of all TOML files, the server knows only this one.
vim.api.nvim_create_autocmd({ 'BufReadPost', 'BufNewFile' }, {
  pattern = 'cix.toml',
  group = vim.api.nvim_create_augroup('cix.settings', {}),
  callback = function(event)
    local program = require('cix.server').program()
    if not program or vim.fn.executable(program) == 1 then
      local root = { root_dir = vim.fs.dirname(vim.api.nvim_buf_get_name(event.buf)) }
      vim.lsp.start(vim.tbl_extend('force', vim.lsp.config.cix, root), { bufnr = event.buf })
    end
  end,
})

-- The library is part of the installation, and every program shares it.
vim.api.nvim_create_autocmd('BufReadPost', {
  pattern = { '*/cix/library/std/*.cix', '*/cix/library/support/*.cix' },
  group = vim.api.nvim_create_augroup('cix.library', {}),
  command = 'setlocal readonly nomodifiable',
})

vim.api.nvim_set_hl(0, 'CixWarm', { link = 'DiffChange', default = true })
vim.api.nvim_set_hl(0, 'CixHot', { link = 'DiffText', default = true })
vim.api.nvim_set_hl(0, 'CixLinked', { link = 'CursorLine', default = true })
vim.api.nvim_set_hl(0, 'CixStale', { link = 'WarningMsg', default = true })

vim.lsp.enable('cix')
