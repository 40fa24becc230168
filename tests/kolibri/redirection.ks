printf 'a\n\n' > two
'f' < two
printf 'b' >> 'f'
stdout << 'f'
pwd > 'where'
set pwd = 'a variable now'
pwd > stdout
set n = 4
echo 2 >> n
set n = @n + 1
n > copy
if @copy == '43' then echo 'a new variable gets a string'; end
set $kept = 0
kept < echo ' -70000'
sh -c 'grep kept "$HOME/.local/state/commander/kolibri-globals"; echo warned >&2' > said
echo said
n < echo '4.5'
