! One increment in the terms of a finite element: its own stress components, PROPS and STATEV.
module critplane_element
  use critplane_kinds, only: dp, all_finite
  use critplane_model, only: model_t, model_from
  use critplane_plane_stress, only: update_plane_stress, condense
  use critplane_state, only: state_t, state_size, state_from, store_state, rotate_state
  use critplane_temperature, only: has_table, model_at, change_temperature, last_temperature, store_temperature
  use critplane_update, only: update, elastic_stiffness, elastic_energy
  implicit none
  private
  public :: element_increment, is_supported

contains

  ! Solids (3 + 3), plane strain and axisymmetric elements (3 + 1), plane stress and shells (2 + 1).
  pure logical function is_supported(ndi, nshr)
    integer, intent(in) :: ndi, nshr

    is_supported = (ndi == 3 .and. nshr == 3) .or. (nshr == 1 .and. (ndi == 2 .or. ndi == 3))
  end function is_supported

  ! Unless `converged`, only ddsdde is set: to the elastic stiffness.
  ! The increment ends at temp + dtemp, in Abaqus and in CalculiX. They are read only if PROPS has a table.
  pure subroutine element_increment(props, drot, dstran, temp, dtemp, stress, statev, ddsdde, sse, spd, converged)
    real(dp), intent(in), contiguous :: props(:), dstran(:)
    real(dp), intent(in) :: drot(3, 3), temp, dtemp
    real(dp), intent(inout), contiguous :: stress(:), statev(:)
    real(dp), intent(inout) :: sse, spd
    real(dp), intent(out), contiguous :: ddsdde(:, :)
    logical, intent(out) :: converged
    type(model_t) :: model, model_before
    type(state_t) :: old, new
    real(dp) :: old_stress(6), step(6), new_stress(6), tangent(6, 6)
    integer :: slots(6), n, i, j
    logical :: plane_stress, turned, heated

    n = size(stress)
    plane_stress = n == 3
    slots = [1, 2, merge(4, 3, plane_stress), 4, 5, 6]
    old_stress = 0
    step = 0
    do i = 1, n
      old_stress(slots(i)) = stress(i)
      step(slots(i)) = dstran(i)
    end do
    call model_from(props, model)
    call state_from(statev, size(model%laws), old)
    call follow_material(drot, n < 6, old, turned)
    converged = all_finite(statev(:state_size(size(model%laws)))) .and. all_finite([sum(drot)])

    heated = has_table(props)
    if (heated) converged = converged .and. all_finite([temp + dtemp, last_temperature(props, statev, 0.0_dp)])
    if (heated .and. converged) then
      call model_at(props, last_temperature(props, statev, temp + dtemp), model_before)
      call model_at(props, temp + dtemp, model)
      call change_temperature(model_before, model, old_stress, old)
    end if

    if (converged .and. plane_stress) then
      call update_plane_stress(model, old_stress, old, step, new_stress, new, tangent, converged)
    else if (converged) then
      call update(model, old_stress, old, step, new_stress, new, tangent, converged)
    end if

    if (converged) then
      do i = 1, n
        stress(i) = new_stress(slots(i))
      end do
      if (turned .or. heated .or. new%p > old%p) call store_state(new, statev)
      if (heated) call store_temperature(props, temp + dtemp, statev)
      sse = elastic_energy(model, new_stress)
      spd = new%plastic_work
    else
      tangent = elastic_stiffness(model)
      if (plane_stress) call condense(tangent)
    end if
    do j = 1, n
      do i = 1, n
        ddsdde(i, j) = tangent(slots(i), slots(j))
      end do
    end do
  end subroutine element_increment

  ! The solver has rotated the stress by DROT, but leaves the state to the material.
  pure subroutine follow_material(drot, in_plane, state, turned)
    real(dp), intent(in) :: drot(3, 3)
    logical, intent(in) :: in_plane
    type(state_t), intent(inout) :: state
    logical, intent(out) :: turned
    real(dp) :: rotation(3, 3)

    rotation = drot
    if (in_plane) then
      rotation(:, 3) = [0, 0, 1]
      rotation(3, :) = [0, 0, 1]
    end if
    turned = abs(rotation(1, 1) - 1) + abs(rotation(2, 2) - 1) + abs(rotation(1, 2)) &
             + abs(rotation(1, 3)) + abs(rotation(2, 3)) > 0
    ! Some test drivers leave DROT at zero, which would wipe out the state.
    turned = turned .and. any(abs(drot) > 0)
    if (turned) call rotate_state(state, rotation)
  end subroutine follow_material

end module critplane_element
