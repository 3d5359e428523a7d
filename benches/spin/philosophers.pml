/* Nine philosophers, as in ours/src/tasks.rs. The last takes the forks in the other order. No
   process dies, which would add states that we lack. */

bit taken[9];

#define FIRST (_pid == 8 -> 0 : _pid)
#define SECOND (_pid == 8 -> 8 : _pid + 1)

active [9] proctype philosopher() {
    d_step { !taken[FIRST] -> taken[FIRST] = 1 };
    d_step { !taken[SECOND] -> taken[SECOND] = 1 };
    taken[SECOND] = 0;
    taken[FIRST] = 0;
end: false
}
