echo 'x' > twin
set $twin = 2
