set a = 'x'
echo 'before'
set b = @a - 'x'
