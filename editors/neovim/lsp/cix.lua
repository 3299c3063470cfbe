--- What the server's code lenses ask the editor to do.
local commands = {
  ['cix.showAssembly'] = function(command, context)
    local position = command.arguments[1].position
    if position and vim.api.nvim_get_current_buf() == context.bufnr then
      vim.api.nvim_win_set_cursor(0, { position.line + 1, 0 })
    end
    require('cix.view').open(context.bufnr, { stage = 'asm', function_only = position ~= nil })
  end,
  ['cix.runInTerminal'] = function(_, context)
    require('cix.run').start(context.bufnr)
  end,
}

return {
  cmd = { 'cix-lsp', '--stdio' },
  filetypes = { 'cix', 'ironarc-asm', 'spu-asm' },
  root_markers = { 'cix.toml', '.git' },
  -- The server keeps up with every keystroke.
  flags = { debounce_text_changes = 0 },
  commands = commands,
  capabilities = { experimental = { commands = vim.tbl_keys(commands) } },
}
