// Four processes, with the threshold 4 * N. A process's stage is the operation that it waits at.
mdp
const int N;
const int LIMIT = 4 * N;
global sum : [-LIMIT - 8..LIMIT + 8] init 0;
module first
    // 0 flips, 1 adds one, 2 takes one away, 3 reads, 4 has ended with 0, and 5 with 1.
    a : [0..5] init 0;
    [] a = 0 -> 1/2 : (a' = 1) + 1/2 : (a' = 2);
    [] a = 1 -> (a' = 3) & (sum' = sum + 1);
    [] a = 2 -> (a' = 3) & (sum' = sum - 1);
    [] a = 3 -> (a' = sum >= LIMIT ? 5 : (sum <= -LIMIT ? 4 : 0));
endmodule
module second = first [a = b] endmodule
module third = first [a = c] endmodule
module fourth = first [a = d] endmodule
label "goal" = a = 5 & b = 5 & c = 5 & d = 5;
