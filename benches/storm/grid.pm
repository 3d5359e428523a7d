dtmc
const int N;
formula inside = 0 < x & x < N & 0 < y & y < N;
module grid
    x : [0..N] init floor(N / 2);
    y : [0..N] init floor(N / 2);
    [] inside -> 1/4 : (x' = x + 1) + 1/4 : (x' = x - 1) + 1/4 : (y' = y + 1) + 1/4 : (y' = y - 1);
    [] !inside -> true;
endmodule
label "goal" = x = N;
