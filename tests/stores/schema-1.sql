-- A results store as schema version 1 wrote it. Every later release must open it, so it never changes.
BEGIN TRANSACTION;
CREATE TABLE instances (
    name TEXT PRIMARY KEY, sha256 TEXT NOT NULL, vertices INTEGER, edges INTEGER, terminals INTEGER, optimum
);
INSERT INTO "instances" VALUES('instance-1','ef6a7bc3d9113f058ea0ee6f1e3dfa99d601134bfb6282f3922d781a6d87ef64',3,3,2,NULL);
CREATE TABLE runs (
    instance TEXT NOT NULL REFERENCES instances, settings TEXT NOT NULL, run INTEGER NOT NULL, seed INTEGER NOT NULL,
    cost NOT NULL, search_cost, lower_bound, optimal INTEGER, target,
    generations INTEGER, evaluations INTEGER, seconds REAL, batch_runs INTEGER,
    last_improvement_generation INTEGER, last_improvement_evaluations INTEGER, last_improvement_seconds REAL,
    stop_reason TEXT, method TEXT, backend TEXT, version TEXT, tree TEXT NOT NULL, history TEXT NOT NULL,
    PRIMARY KEY (instance, settings, run)
);
INSERT INTO "runs" VALUES('instance-1','{"generations": 5, "method": "ga", "mutation_rate": 0.5, "preset": "paper", "seed": 0}',0,0,3.5,3.5,NULL,0,NULL,5,38,7.29015000160870840772e-04,2,0,10,2.205830001003050711e-04,'generations','ga','native','0.1.0','[["a","b",2.0],["b","c",1.5]]','[[0,3.5,0.000221]]');
INSERT INTO "runs" VALUES('instance-1','{"generations": 5, "method": "ga", "mutation_rate": 0.5, "preset": "paper", "seed": 0}',1,4294967296,3.5,3.5,NULL,0,NULL,5,30,7.29015000160870840772e-04,2,0,10,2.205830001003050711e-04,'generations','ga','native','0.1.0','[["a","b",2.0],["b","c",1.5]]','[[0,3.5,0.000221]]');
COMMIT;
PRAGMA application_id = 1398032208;
PRAGMA user_version = 1;
