IN_ENV := scripts/in-env
ISOLATED := $(IN_ENV) scripts/isolated

# The matrices are small, so BLAS threads only get in the way of the other processes.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo kernels test test-lowest test-newest lint bench

demo:
	@$(ISOLATED) python -m crane_trajectory_planner.ros.demo examples/reference-lift.csv
	@$(ISOLATED) python -m crane_trajectory_planner.ros.route_demo --from 30,30,0 --to 59.1,45.6,9.4 \
	  --crane examples/precast-crane.yaml --site examples/precast-site.yaml \
	  --load-size 6,1.2,0.2 --load-mass 2100 --sling-length 4

# Compiling once beforehand keeps it out of every test's timeout.
kernels:
	$(IN_ENV) --no-build python -c 'import crane_trajectory_planner.compiled as c; c.load_kernels()'

test: lint kernels
	$(ISOLATED) python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

test-lowest test-newest: test-%:
	$(IN_ENV) --no-build scripts/test-versions $*

lint:
	$(IN_ENV) ruff check
	$(IN_ENV) ruff format --check
	$(IN_ENV) mypy
	$(IN_ENV) lint-imports --no-logo

bench:
	@$(ISOLATED) python -m benchmarks
