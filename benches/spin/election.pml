/* The ring election of tests/tests/tasks/reduction/systems.rs, with -DNODES=n. SPIN's reduction needs
   the promises xr and xs, that each channel has one reader and one writer. */

#define ELECTED 0

chan inbox[NODES] = [ROOM] of { byte };
byte leader;

proctype stand(byte own; chan input, output) {
    xr input;
    xs output;
    byte id;
    output ! own;
    do
    :: input ? id;
        if
        :: id == ELECTED -> output ! ELECTED; break
        :: id == own ->
            atomic { leader = own; assert(leader == NODES) };
            output ! ELECTED;
            input ? ELECTED;
            break
        :: id > own -> output ! id
        :: else
        fi
    od;
end: false
}

init {
    byte place;
    atomic {
        for (place : 0 .. NODES - 1) {
            run stand(NODES - place, inbox[place], inbox[(place + 1) % NODES])
        }
    }
}
