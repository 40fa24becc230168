mkdir -p 'shelf/box1' 'shelf/Bag' 'shelf/9th'
touch 'shelf/note2'
set shelf = 'shelf/'
set total = 'not yet a number'
set at = 0
dc shelf > total
dl shelf > 'list'
:more
if @at != @total then
    getL 'list' @at > name
    contain_number @name > found
    if @found then echo @name; end
    set at = @at + 1
    to more
end
getL 'list' @total
