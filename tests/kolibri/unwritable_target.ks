ls > 'no/such/folder'
echo 'not reached'
