#!/bin/sh
# Runs a command on the first host of a small, real cluster inside this machine:
#
#   cluster.sh 4 mpirun -n 4 ./program
#
# Each host is a network namespace, joined to a bridge by a link that is shaped to
# $RATE (10mbit by default) each way. Open MPI's mpirun is set up to start one rank
# a host over TCP, with Linux's usual congestion control whatever this machine's is.
#
# All of it lives in private network, mount and process namespaces. It cannot reach
# or change this machine's network, and the kernel removes it when the script ends,
# however that happens. It needs Linux, iproute2, and root or user namespaces.
set -eu
PATH=$PATH:/usr/sbin:/sbin
script=$(realpath "$0")

# Runs repeat best if the links, not the cores, set the pace, and packets go one by one.
shape="tbf rate ${RATE:-10mbit} burst 3200 limit 8m"
subnet=10.0.0

# enter HOST COMMAND...: become COMMAND, on HOST.
enter() {
	# shellcheck disable=SC2016 # the inner shell expands these
	exec ip netns exec "$1" unshare --uts sh -c 'hostname "$0" && exec "$@"' "$@"
}

add_host() {
	host=host$1
	ip netns add "$host"
	ip link add "port$1" master switch up type veth peer name eth0 netns "$host"
	echo "qdisc add dev port$1 root $shape" | tc -batch -
	echo "qdisc add dev eth0 root $shape" | tc -netns "$host" -batch -
	ip -netns "$host" -batch - <<-END
		link set lo up
		link set eth0 addrgenmode none gso_max_segs 1
		address add $subnet.$1/24 dev eth0 noprefixroute
		link set eth0 up
		route add $subnet.0/24 dev eth0 congctl cubic
	END
	echo "$subnet.$1 $host" >>/run/hosts
	echo "$host slots=1" >>/run/hostfile
}

case ${1-} in
--login) # mpirun's stand-in for ssh
	host=$2
	shift 2
	enter "$host" sh -c "$*"
	;;
--inside)
	hosts=$2
	shift 2
	mount -t tmpfs cluster /run
	ip link add switch up type bridge
	echo "127.0.0.1 localhost" >/run/hosts
	for i in $(seq "$hosts"); do add_host "$i"; done
	mount --bind /run/hosts /etc/hosts
	ln -s "$script" /run/cluster # mpirun cannot take a path with blanks

	export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
	export OMPI_MCA_orte_default_hostfile=/run/hostfile OMPI_MCA_orte_tmpdir_base=/run
	export OMPI_MCA_plm_rsh_agent="/run/cluster --login" OMPI_MCA_plm_rsh_no_tree_spawn=1
	export OMPI_MCA_pml=ob1 OMPI_MCA_osc=pt2pt OMPI_MCA_btl=tcp,self OMPI_MCA_mpi_preconnect_all=1
	# The hosts share this machine's cores, so a rank that waits must give way.
	export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
	enter host1 "$@"
	;;
[1-9] | [1-9][0-9])
	[ $# -gt 1 ] || exec sh "$script"
	as_root=
	[ "$(id -u)" = 0 ] || as_root=--map-root-user
	exec unshare $as_root --net --mount --pid --mount-proc --kill-child sh "$script" --inside "$@"
	;;
*)
	echo "usage: cluster.sh HOSTS COMMAND...   (HOSTS from 1 to 99)" >&2
	exit 2
	;;
esac
