/* The pipeline of tests/tests/tasks/reduction/systems.rs, with -DSTAGES=n. SPIN's reduction needs the
   promises xr and xs, that each channel has one reader and one writer. The loops are unrolled, since
   SPIN would count their tests as states. */

#define SIX_TIMES(step) step; step; step; step; step; step

chan link[STAGES - 1] = [2] of { byte };

proctype first(chan output) {
    xs output;
    output ! 0; output ! 1; output ! 2; output ! 3; output ! 4; output ! 5;
end: false
}

proctype middle(chan input, output) {
    xr input;
    xs output;
    byte item;
    SIX_TIMES(input ? item; output ! item);
end: false
}

proctype last(chan input) {
    xr input;
    SIX_TIMES(input ? _);
end: false
}

init {
    byte stage;
    atomic {
        run first(link[0]);
        for (stage : 1 .. STAGES - 2) {
            run middle(link[stage - 1], link[stage])
        };
        run last(link[STAGES - 2])
    }
}
