-- Mends the open file's error with its quick fix, renames a signal and saves. A failure leaves
-- Neovim running, and the next command then quits with an error.

local function wait_for_errors(count)
  assert(vim.wait(20000, function() return #vim.diagnostic.get(0) == count end))
end

local function request(method, params)
  local _, reply = next(vim.lsp.buf_request_sync(0, method, params, 20000))
  return assert(reply.result)
end

wait_for_errors(1)
local found = vim.diagnostic.get(0)[1]
assert(vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col) == "bohh")

vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
local fixes = request("textDocument/codeAction", vim.lsp.util.make_range_params(0, "utf-16"))
vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
wait_for_errors(0)

local place = vim.lsp.util.make_position_params(0, "utf-16")
assert(request("textDocument/hover", place).contents.value:find("`both`"))
place.newName = "pair"
vim.lsp.util.apply_workspace_edit(request("textDocument/rename", place), "utf-16")
vim.cmd("wq")
