nfib :: Int -> Int
nfib n = case n < 2 of { True -> 1; False -> nfib (n - 1) + nfib (n - 2) + 1 }

main :: IO ()
main = print (nfib 30)
