to past
:back
echo skipped
echo @skipped
set skipped = 1
:past
to back
