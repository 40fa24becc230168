" Commander scripts, by their extension or their `#!` line.
autocmd BufRead,BufNewFile *.cmdr setlocal filetype=commander
autocmd BufRead * if getline(1) =~# '^#!.*\<commander\>' | setlocal filetype=commander | endif
