-- Types each mistake of the JSON file `arg[1]` into its buffer, without saving, and prints the marks
-- that arrive. It then undoes the mistake, and waits for them to go. `test_neovim.py` runs this.
local job = vim.json.decode(table.concat(vim.fn.readfile(arg[1]), "\n"))
local PATIENCE = 240 * 1000

vim.lsp.config("nixpoly", {
  cmd = job.command,
  filetypes = { "nix" },
  root_markers = { "flake.nix", ".git", "default.nix" },
})
vim.lsp.enable("nixpoly")
vim.cmd("filetype on")

local function marks(buffer, words)
  return vim.tbl_filter(function(mark)
    return mark.message:find(words, 1, true) ~= nil
  end, vim.diagnostic.get(buffer))
end

for _, mistake in ipairs(job.mistakes) do
  vim.cmd.edit(mistake.file)
  local buffer = vim.api.nvim_get_current_buf()
  local index = mistake.line - 1
  local before = vim.api.nvim_buf_get_lines(buffer, index, index + 1, true)
  vim.api.nvim_buf_set_lines(buffer, index, index + 1, true, { mistake.text })
  -- A mark names more hosts as each is checked.
  vim.wait(PATIENCE, function()
    return vim.iter(marks(buffer, mistake.words)):any(function(mark)
      return mark.message:find(mistake.host, 1, true) ~= nil
    end)
  end, 20)
  local found = vim.tbl_map(function(mark)
    return { line = mark.lnum + 1, message = mark.message }
  end, marks(buffer, mistake.words))
  vim.api.nvim_buf_set_lines(buffer, index, index + 1, true, before)
  vim.bo.modified = false
  local has_gone = vim.wait(PATIENCE, function()
    return #marks(nil, mistake.words) == 0
  end, 20)
  io.stdout:write(vim.json.encode({ marks = found, has_gone = has_gone }), "\n")
  io.stdout:flush()
end
vim.cmd("quitall!")
