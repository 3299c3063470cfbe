--- What the server's code lenses, actions and completions ask the editor to do.
local commands = {
  ['cix.showAssembly'] = function(command, context)
    local position = command.arguments[1].position
    if position and vim.api.nvim_get_current_buf() == context.bufnr then
      vim.api.nvim_win_set_cursor(0, { position.line + 1, 0 })
    end
    require('cix.view').open(context.bufnr, { stage = 'asm', function_only = position ~= nil })
  end,
  ['cix.renameAt'] = function(command, context)
    local place, client = command.arguments[1], vim.lsp.get_client_by_id(context.client_id)
    local range = { start = place.position, ['end'] = place.position }
    vim.lsp.util.show_document({ uri = place.uri, range = range }, client.offset_encoding)
    vim.lsp.buf.rename(nil, { name = client.name })
  end,
  ['cix.runInTerminal'] = function(_, context)
    require('cix.run').start(context.bufnr)
  end,
  ['editor.action.triggerParameterHints'] = vim.schedule_wrap(function()
    vim.lsp.buf.signature_help({ silent = true, focusable = false })
  end),
  ['editor.action.triggerSuggest'] = vim.schedule_wrap(function()
    vim.lsp.completion.get()
  end),
}

return {
  cmd = { 'cix-lsp', '--stdio' },
  filetypes = { 'cix', 'ironarc-asm', 'spu-asm' },
  root_markers = { 'cix.toml', '.git' },
  -- The server keeps up with every keystroke.
  flags = { debounce_text_changes = 0 },
  commands = commands,
  handlers = {
    ['cix/didChangeOnDisk'] = function()
      vim.api.nvim_exec_autocmds('User', { pattern = 'CixDiskChanged' })
    end,
  },
  capabilities = { experimental = { commands = vim.tbl_keys(commands), didChangeOnDisk = true } },
}
