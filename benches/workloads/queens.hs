safe :: Int -> Int -> [Int] -> Bool
safe column distance placed = case placed of
  [] -> True
  other : rest ->
    column /= other && column + distance /= other && column - distance /= other
      && safe column (distance + 1) rest

count :: Int -> Int -> Int -> [Int] -> Int
count size rows column placed = case rows == 0 of
  True -> 1
  False -> case column of
    0 -> 0
    c -> (case safe c 1 placed of { True -> count size (rows - 1) size (c : placed); False -> 0 })
           + count size rows (c - 1) placed

main :: IO ()
main = print (count 10 10 10 [])
