"""A small MATPOWER feeder in ohms and kW, which converts itself as the distribution cases do."""

FEEDER = """function mpc = feeder
%FEEDER  Four buses; it's 100% made up.
mpc.version = '2';
mpc.baseMVA = 10;
%{
mpc.baseMVA = 99;
%}
mpc.bus = [ %% kW and kvar
	1	3	0	0	0	0	1	1	0	12.5	1	1	1;
	2	1	400	200	0	0	1	1	0	12.5	1	1.05	0.92;
	3	1	300	-50	0	0	1	1	0	12.5	1	1.05	0.92
	7,	1,	250,	100,	0,	0,	1,	1,	0,	25/2,	1,	1.05,	0.92;
];
mpc.gen = [
	1	0	0	Inf	-Inf	1.02	100	1	10	0;
];
mpc.branch = [
	1	2	0.5	0.25	0	5	0	0	0	0	1	-360	360;
	2	3	0.75	0.5	0	0	0	0	0	0	1	-360	360;
	2	7	1.5	1	0	0	0	0	1	0 ... on the next line
		1	-360	360;
	3	7	2	2	0	0	0	0	0	0	0	-360	360;
];
mpc.bus_name = { 'Head; 50% ]'; 'Joe''s'; 'c'; 'd' };
mpc.gencost = [2 0 0 3 0 20 0];
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3; va = mpc.baseMVA * 1e6;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / va);
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""
