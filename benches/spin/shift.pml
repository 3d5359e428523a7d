/* Six workers of nine steps and a supervisor who spins, as in ours/src/tasks.rs. No state is marked as
   progress, so any fair cycle is an error. No process dies, which would add states that we lack. */

byte left;

#define WORK d_step { skip }

active [6] proctype worker() {
    WORK; WORK; WORK; WORK; WORK; WORK; WORK; WORK;
    left++;
end: false
}

active proctype supervisor() {
    do
    :: left < 6
    :: left == 6 -> break
    od;
end: false
}
