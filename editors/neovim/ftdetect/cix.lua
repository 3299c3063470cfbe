--- Many tools claim `.asm` and `.code`, so those are an SPU's only in a Cix project, or with words that only SPUs have.
local function spu_assembly(path, buffer)
  if vim.fs.root(path, 'cix.toml') then
    return 'spu-asm'
  end
  local words = vim.regex([[\v\c<((push|pop)[rm]|r[e-h]x|shw)>|\.cix>]])
  for _, line in ipairs(buffer and buffer > 0 and vim.api.nvim_buf_get_lines(buffer, 0, 100, false) or {}) do
    if words:match_str(line) then
      return 'spu-asm'
    end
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
