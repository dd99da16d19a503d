version: 1
slug: docker
name: Containers on this host
kind: docker
connection:
  address: unix:///var/run/docker.sock
