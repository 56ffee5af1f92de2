modulo :: Int -> Int -> Int
modulo a b = a - a `quot` b * b

randoms :: Int -> Int -> [Int]
randoms n seed = case n of
  0 -> []
  m -> seed : randoms (m - 1) (modulo (seed * 1103 + 12345) 1000003)

evens, odds, sort :: [Int] -> [Int]
evens l = case l of { [] -> []; x : xs -> x : odds xs }
odds l = case l of { [] -> []; _ : xs -> evens xs }
sort l = case l of
  [] -> l
  _ : xs -> case xs of { [] -> l; _ : _ -> merge (sort (evens l)) (sort (odds l)) }

merge :: [Int] -> [Int] -> [Int]
merge l r = case l of
  [] -> r
  x : xs -> case r of
    [] -> l
    y : ys -> case x <= y of { True -> x : merge xs r; False -> y : merge l ys }

checksum :: [Int] -> Int
checksum l = case l of { [] -> 0; x : xs -> modulo (x + 31 * checksum xs) 1000003 }

main :: IO ()
main = print (checksum (sort (randoms 100000 1)))
