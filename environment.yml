# The dependencies of pyproject.toml, for conda. A test holds the two in step.
name: mmodlab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cachetools>=5.3
  - h5netcdf>=1.4
  - h5py>=3.11
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter-server-proxy>=4.2
  - jupyterlab>=4.2
  - markupsafe>=2.1
  - matplotlib>=3.9
  - numpy>=2.0
  - pandas>=2.2.2
  - pillow>=10.1
  - platformdirs>=4.0
  - psutil>=6.0
  - pyerfa>=2.0.1.3
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - traitlets>=5.10
  - xarray>=2025.1
  - pip
  - pip:
      - embreex>=4.4; sys_platform != 'linux' or platform_machine == 'x86_64'
      - pyvista>=0.49
      - trame-pyvista[jupyter]>=0.3
      - trame-rca>=2.11.6
      - vtk>=9.5
      - --editable .
