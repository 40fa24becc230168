false
echo 'goes on'
exit 3
