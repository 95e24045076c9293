# Restarts the hosts of the group "tomcats" one at a time, each while it is out of every balancer. See deploying.md.
#
#   ansible-playbook -i inventory rolling-restart.yml -e ready=/app/health
#
# steelyard inherits STEELYARD_SERVER and STEELYARD_TOKEN from ansible-playbook. Do not pass the token with
# the "environment" keyword, because Ansible prints that under -vvv.
- name: Rolling restart
  hosts: tomcats
  serial: 1
  any_errors_fatal: true
  gather_facts: false
  vars:
    # A play's variables override the inventory's, so the settings get their defaults under other names.
    node: '{{ steelyard_node | default(inventory_hostname) }}'
    warm_up: '{{ warm_up_seconds | default(60) }}'
    drain: [steelyard, drain, '{{ node }}', --reason, "{{ reason | default('rolling restart') }}"]

  tasks:
    - name: Check that a readiness path is given
      ansible.builtin.assert:
        that: ready is defined
        fail_msg: Give the path that answers once the application is ready, as in -e ready=/app/health
        quiet: true

    - name: Check that the host can be reached
      ansible.builtin.ping:

    - name: Drain the node, and wait until it is safe to work on
      ansible.builtin.command:
        argv: "{{ drain + (['--dry-run'] if ansible_check_mode else ['--wait', '--timeout', drain_timeout | default('10m')]) }}"
      check_mode: false
      changed_when: not ansible_check_mode
      delegate_to: localhost
      vars: &as_caller
        ansible_become: false

    - name: Restart the node and put it back
      when: not ansible_check_mode
      block:
        - name: Restart
          ansible.builtin.command: "{{ restart_command | default('systemctl restart tomcat10') }}"
          become: true

        - name: Put the node back once it is ready
          ansible.builtin.command:
            argv:
              - steelyard
              - activate
              - '{{ node }}'
              - --ready={{ ready }}
              - --warm-up={{ warm_up }}
              - --wait
              - --timeout={{ ready_timeout | default('5m') }}
          delegate_to: localhost
          vars: *as_caller

      rescue:
        # Steelyard would still put the node back whenever it became ready. A new drain withdraws that request.
        - name: Keep the node out
          ansible.builtin.command:
            argv: '{{ drain }}'
          delegate_to: localhost
          vars: *as_caller

        - name: Stop at this node
          ansible.builtin.fail:
            msg: '{{ node }} stays out of service. Repair it, and run: steelyard activate {{ node }} --ready {{ ready }} --wait'

    - name: Let the warm-up end before the next node goes out
      ansible.builtin.pause:
        seconds: '{{ warm_up }}'
      when: not ansible_check_mode and warm_up | int > 0
