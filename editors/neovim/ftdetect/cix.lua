local DIRECTIVE = vim.regex([[\v\c^\s*([%.]\a|(section|segment|global|extern|bits|org|syscall|int)>)]])

--- Other processors have commas and directives. In a long program, a single one is likelier a slip.
local function is_foreign(lines)
  local signs, statements = 0, 0
  for _, line in ipairs(lines) do
    local code = line:gsub(';.*', '')
    if code:find('%S') and not code:find('^%s*%S+:%s*$') then
      statements = statements + 1
      signs = signs + ((code:find(',') or DIRECTIVE:match_str(code)) and 1 or 0)
    end
  end
  return signs > 1 or (signs == 1 and statements <= 3)
end

--- Many tools claim `.asm` and `.code`, so those are an SPU's only in a Cix project, or with words that only SPUs have.
local function spu_assembly(path, buffer)
  local lines = buffer and buffer > 0 and vim.api.nvim_buf_get_lines(buffer, 0, 100, false) or {}
  if is_foreign(lines) then
    return
  end
  local words = vim.regex([[\v\c<((push|pop)[rm]|r[e-h]x|shw)>|\.cix>]])
  if vim.fs.root(path, 'cix.toml') or words:match_str(table.concat(lines, ' ')) then
    return 'spu-asm'
  end
end

vim.filetype.add({
  extension = { cix = 'cix', iasm = 'ironarc-asm' },
  -- Endings count in any case, as they do for the compiler.
  pattern = {
    ['.*%.[cC][iI][xX]'] = 'cix',
    ['.*%.[iI][aA][sS][mM]'] = 'ironarc-asm',
    ['.*%.[aA][sS][mM]'] = spu_assembly,
    ['.*%.[cC][oO][dD][eE]'] = spu_assembly,
  },
})
